// Chromium on the console at ROLEBRIDGE_URL. With SCREENSHOTS=FOLDER, it saves each page that it inspects.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const axe = require("axe-core");
const { chromium } = require("playwright-core");

const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const { PATH, ROLEBRIDGE_URL, ROLEBRIDGE_TOKEN, SCREENSHOTS } = process.env;

/** Between them, the first and the last have each layout and each set of colours. */
const SCREENS = [
  { width: 360, colorScheme: "dark", audit: true },
  { width: 800, colorScheme: "light", audit: false },
  { width: 1200, colorScheme: "light", audit: true },
];

class Visitor {
  /** A fault that does not stop the visit goes into `faults`, so that one run names them all. */
  constructor(page, runsScripts, faults) {
    this.page = page;
    this.faults = faults;
    this.runsScripts = runsScripts;
  }

  async signIn() {
    await this.page.goto("/");
    await this.inspect("sign-in", "Sign in");
    await this.type("Token", ROLEBRIDGE_TOKEN);
    await this.enter();
  }

  /** Presses Tab until the control with this label or text has the focus, which must be visible. */
  async tabTo(name, selector = "*") {
    for (let presses = 0; presses < 100; presses++) {
      const [focused, outline] = await this.page.evaluate((selector) => {
        const control = document.activeElement;
        const label = control.getAttribute("aria-label") ?? (control.labels?.[0] ?? control).textContent;
        return [control.matches(selector) && label.trim(), getComputedStyle(control).outlineStyle];
      }, selector);
      if (focused === name) {
        return assert.notEqual(outline, "none", `${name} does not show its focus`);
      }
      await this.page.keyboard.press("Tab");
    }
    assert.fail(`the keyboard does not reach ${name} on ${this.page.url()}`);
  }

  async type(label, text) {
    await this.tabTo(label);
    await this.page.keyboard.type(text);
  }

  async enter() {
    await Promise.all([this.page.waitForEvent("load"), this.page.keyboard.press("Enter")]);
  }

  async follow(...names) {
    for (const name of names) {
      await this.tabTo(name);
      await this.enter();
    }
  }

  /** For a link whose name the navigation or a field has too. */
  async followInContent(name) {
    await this.tabTo(name, "main a");
    await this.enter();
  }

  /** Checks that the page says these things, fits a narrow screen and a wide one, and passes axe-core. */
  async inspect(name, ...sayings) {
    const text = (await this.page.innerText("main")).replace(/\s+/g, " ");
    for (const saying of sayings) {
      assert.ok(text.includes(saying), `${name} does not say ${saying}: ${text}`);
    }
    for (const { width, colorScheme, audit } of SCREENS) {
      await this.page.setViewportSize({ width, height: 640 });
      await this.page.emulateMedia({ colorScheme });
      const overflow = await this.page.evaluate(() => {
        return document.documentElement.scrollWidth - document.documentElement.clientWidth;
      });
      if (overflow > 0) {
        this.faults.push(`${name} scrolls sideways at ${width} px`);
      }
      // axe-core is a script itself.
      if (audit && this.runsScripts) {
        this.faults.push(...(await this.violations()).map((violation) => `${name} at ${width} px: ${violation}`));
      }
      for (const scheme of audit && SCREENSHOTS ? ["dark", "light"] : []) {
        await this.page.emulateMedia({ colorScheme: scheme });
        await this.page.screenshot({ path: `${SCREENSHOTS}/${name}-${width}-${scheme}.png`, fullPage: true });
      }
    }
  }

  /** What axe-core finds with all the rules that it runs by default. */
  async violations() {
    if (await this.page.evaluate(() => !window.axe)) {
      await this.page.evaluate(axe.source);
    }
    const options = { preload: false, resultTypes: ["violations"] };
    const violations = await this.page.evaluate(async (options) => (await window.axe.run(options)).violations, options);
    return violations.flatMap((rule) => rule.nodes.map((node) => `${rule.id}: ${node.html} ${node.failureSummary}`));
  }
}

/** Runs `steps`, and fails on any dialog, console message, policy violation or request to another origin. */
async function visit(options, steps, isExpected = () => false) {
  const executablePath = PATH.split(path.delimiter).map((folder) => path.join(folder, "chromium")).find(fs.existsSync);
  assert.ok(executablePath, "there is no chromium on PATH");
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", ...OFFLINE] });
  try {
    const page = await browser.newPage({ baseURL: ROLEBRIDGE_URL, ...options });
    const faults = [];
    page.setDefaultTimeout(120_000);
    const pages = new Set();
    page.on("request", (request) => request.isNavigationRequest() && pages.add(request.url()));
    // Chromium reports violations of the content security policy on the console, and also a page's own 4xx status.
    page.on("console", (message) => {
      const isRefusal = message.text().includes("with a status of 4") && pages.has(message.location().url);
      if (["error", "warning"].includes(message.type()) && !isRefusal) {
        faults.push(message.text());
      }
    });
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on("request", (request) => request.url().startsWith(ROLEBRIDGE_URL) || faults.push(request.url()));
    await steps(new Visitor(page, options.javaScriptEnabled !== false, faults), page);
    assert.deepEqual(faults.filter((fault) => !isExpected(fault)), []);
  } finally {
    await browser.close();
  }
}

module.exports = { visit };
