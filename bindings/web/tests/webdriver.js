// Drives Firefox and WebKitGTK by the WebDriver protocol, since Playwright needs its own builds of those.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

const LOOPBACK = "127.0.0.1";

async function freePort() {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export const startFirefox = () => start(["geckodriver"], { "moz:firefoxOptions": { args: ["-headless"] } });

/** This browser needs a screen, which Xvfb stands in for. */
export const startWebKit = () => start(["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1280x1024x24", "WebKitWebDriver"], {});

/** Runs a driver's command, has it start a browser with these `capabilities`, and gives that browser's tab. */
async function start([program, ...words], capabilities) {
  const port = await freePort();
  // A group of processes of its own lets the driver and the browser be ended at once.
  const driver = spawn(program, [...words, `--host=${LOOPBACK}`, `--port=${port}`], { detached: true, stdio: "ignore" });
  await once(driver, "spawn");
  const stop = () => process.kill(-driver.pid);

  async function send(method, path, body) {
    const reply = await fetch(`http://${LOOPBACK}:${port}${path}`, { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
    const { value } = await reply.json();
    if (!reply.ok) {
      throw new Error(`${path}: ${value.error}: ${value.message}`);
    }
    return value;
  }

  let session;
  try {
    for (let tries = 0; tries < 300 && !(await send("GET", "/status").catch(() => null)); tries++) {
      await sleep(100);
    }
    session = `/session/${(await send("POST", "/session", { capabilities: { alwaysMatch: capabilities } })).sessionId}`;
  } catch (error) {
    stop();
    throw error;
  }
  const post = (path, body = {}) => send("POST", session + path, body);
  const elementAt = async (value) => `/element/${Object.values(await post("/element", { using: "css selector", value }))[0]}`;
  await post("/window/rect", { width: 1200, height: 900 });
  return {
    goto: (url) => post("/url", { url }),
    reload: () => post("/refresh"),
    evaluate: (work, argument = null) => post("/execute/sync", { script: `return (${work})(arguments[0]);`, args: [argument] }),
    click: async (selector) => post(`${await elementAt(selector)}/click`),
    type: async (selector, text) => post(`${await elementAt(selector)}/value`, { text }),
    close: () => send("DELETE", session).finally(stop),
  };
}
