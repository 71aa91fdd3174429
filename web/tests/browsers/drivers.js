/**
 * Starts Firefox or WebKitGTK, each on a virtual screen of its own, and gives the same few actions for both.
 *
 * Playwright drives only its own builds of these browsers. Debian has no geckodriver, so Puppeteer talks
 * WebDriver BiDi to Firefox directly. WebKitGTK has little of BiDi, so Selenium talks classic WebDriver to it.
 */

import { spawn } from "node:child_process";
import { once } from "node:events";
import puppeteer from "puppeteer-core";
import { Builder, Key } from "selenium-webdriver";
import { findFreePort } from "selenium-webdriver/net/portprober.js";
import remote from "selenium-webdriver/remote/index.js";

const [WIDTH, HEIGHT] = [1200, 760];

/** Puppeteer's own profile turns off updates, safe browsing and reports. These turn off the rest. */
const NO_BACKGROUND_NETWORKING = {
  "browser.region.network.url": "",
  "dom.push.connection.enabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  // The tests use only 127.0.0.1, so nothing that is left can reach a server by its name.
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
};

/** WebGL needs a screen, on which Mesa draws in software. All that a browser stores goes in `home`. */
async function virtualScreen(home) {
  const options = ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1600x1000x24"];
  const screen = spawn("Xvfb", options, { stdio: ["ignore", "pipe", "ignore"] });
  const number = await Promise.race([
    once(screen.stdout, "data"),
    once(screen, "exit").then(() => Promise.reject(new Error("Xvfb could not start"))),
  ]);
  const env = { PATH: process.env.PATH, HOME: home, DISPLAY: `:${parseInt(number)}` };
  // With no message bus, neither browser starts the desktop's services.
  return { screen, env: { ...env, DBUS_SESSION_BUS_ADDRESS: "disabled:", NO_AT_BRIDGE: "1" } };
}

async function firefox(executablePath, env) {
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath,
    env,
    headless: false,
    extraPrefsFirefox: NO_BACKGROUND_NETWORKING,
    timeout: 120_000,
  });
  const [page] = await browser.pages();
  await page.setViewport({ width: WIDTH, height: HEIGHT });
  return {
    goto: (url) => page.goto(url, { timeout: 120_000 }),
    reload: () => page.reload({ timeout: 120_000 }),
    run: (script, ...values) => page.evaluate(script, ...values),
    move: (x, y) => page.mouse.move(x, y),
    press: () => page.mouse.down(),
    release: () => page.mouse.up(),
    type: (text) => page.keyboard.type(text),
    async control(letter) {
      await page.keyboard.down("Control");
      await page.keyboard.press(letter);
      await page.keyboard.up("Control");
    },
    upload: async (selector, path) => (await page.$(selector)).uploadFile(path),
    screenshot: () => page.screenshot({ encoding: "base64" }),
    quit: () => browser.close(),
  };
}

async function webkit(executable, env) {
  const service = new remote.DriverService.Builder(executable)
    .setLoopback(true)
    // Or else the page is painted by the emulated GPU too, many times slower.
    .setEnvironment({ ...env, WEBKIT_SKIA_ENABLE_CPU_RENDERING: "1" });
  const port = await findFreePort();
  const server = service.setPort(port).addArguments(`--port=${port}`).build();
  const driver = await new Builder()
    .disableEnvironmentOverrides()
    .usingServer(await server.start(120_000))
    .withCapabilities({ browserName: "MiniBrowser" })
    .build();
  await driver.manage().setTimeouts({ script: 120_000 });
  await driver
    .manage()
    .window()
    .setRect({ width: WIDTH, height: HEIGHT + 40 });
  const actions = () => driver.actions({ async: true });
  return {
    goto: (url) => driver.get(url),
    reload: () => driver.navigate().refresh(),
    run: (script, ...values) => driver.executeScript(script, ...values),
    move: (x, y) => actions().move({ x, y, duration: 0 }).perform(),
    press: () => actions().press().perform(),
    release: () => actions().release().perform(),
    type: (text) => actions().sendKeys(text.replaceAll("\n", Key.RETURN)).perform(),
    control: (letter) =>
      driver.actions().keyDown(Key.CONTROL).sendKeys(letter).keyUp(Key.CONTROL).perform(),
    upload: (selector, path) => driver.findElement({ css: selector }).sendKeys(path),
    screenshot: () => driver.takeScreenshot(),
    quit: () => driver.quit().finally(() => server.kill()),
  };
}

/** Each with the variable that holds the path of its program. */
export const BROWSERS = [
  { name: "Firefox", variable: "JINK_FIREFOX", launch: firefox },
  { name: "WebKitGTK", variable: "JINK_WEBKIT_DRIVER", launch: webkit },
];

export async function start({ variable, launch }, home) {
  const { screen, env } = await virtualScreen(home);
  try {
    const driver = await launch(process.env[variable], env);
    return { ...driver, quit: () => driver.quit().finally(() => screen.kill()) };
  } catch (error) {
    screen.kill();
    throw error;
  }
}
