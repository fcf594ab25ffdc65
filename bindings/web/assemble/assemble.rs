//! Puts the compiled crate and the page's sources into one file: `assemble WASM SOURCES VERSION PAGE`.

use std::{error::Error, fs, path::Path};

use base64::{Engine, engine::general_purpose::STANDARD};
use wasm_bindgen_cli_support::Bindgen;

/// The page's scripts, each after those that it imports.
const SCRIPTS: [&str; 11] = [
    "dom.js",
    "engine.js",
    "state.js",
    "list.js",
    "axes.js",
    "form.js",
    "past.js",
    "pictures.js",
    "answer.js",
    "copying.js",
    "main.js",
];

const MOST_BYTES: usize = 2_500_000;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [wasm, sources, version, page] = &arguments[..] else {
        return Err(
            "give the WebAssembly, the folder of sources, the version and the page to write".into(),
        );
    };
    let source = |name: &str| fs::read_to_string(Path::new(sources).join(name));

    let mut bindgen = Bindgen::new();
    bindgen
        .input_path(wasm)
        .no_modules(true)?
        .omit_default_module_path(true)
        .remove_name_section(true);
    let mut bound = bindgen.generate_output()?;
    let worker = format!("{}\n{}", bound.js(), source("worker.js")?);

    // The scripts become one, so their imports of each other are left out.
    let mut script = String::new();
    for name in SCRIPTS {
        for line in source(name)?.lines().filter(|line| !line.starts_with("import ")) {
            script += line.strip_prefix("export ").unwrap_or(line);
            script.push('\n');
        }
    }
    let text = source("page.html")?
        .replace("/* STYLE */", &source("style.css")?)
        .replace("/* SCRIPT */", &script)
        .replace("{{VERSION}}", version)
        .replace("{{WORKER}}", &STANDARD.encode(worker))
        .replace("{{WASM}}", &STANDARD.encode(bound.wasm_mut().emit_wasm()));
    if text.len() > MOST_BYTES {
        return Err(format!("the page has {} bytes, more than {MOST_BYTES}", text.len()).into());
    }
    Ok(fs::write(page, text)?)
}
