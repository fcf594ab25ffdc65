# Builds a release for a tag, and keeps its files with the run. It publishes nothing.
# This workflow has been linted, and has never been run.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: packaging/build
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: target/dist/
          if-no-files-found: error
