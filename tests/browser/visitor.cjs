// Chromium on the console at ROLEBRIDGE_URL. With SCREENSHOTS=FOLDER, it saves each page that it inspects.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { chromium } = require("playwright-core");

const OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const { PATH, ROLEBRIDGE_URL, ROLEBRIDGE_TOKEN, SCREENSHOTS } = process.env;

class Visitor {
  constructor(page) {
    this.page = page;
  }

  async signIn() {
    await this.page.goto("/");
    await this.inspect("sign-in", "Sign in");
    await this.type("Token", ROLEBRIDGE_TOKEN);
    await this.enter();
  }

  /** Presses Tab until the control with this label or text has the focus, which must be visible. */
  async tabTo(name) {
    for (let presses = 0; presses < 100; presses++) {
      const [focused, outline] = await this.page.evaluate(() => {
        const control = document.activeElement;
        return [(control.labels?.[0] ?? control).textContent.trim(), getComputedStyle(control).outlineStyle];
      });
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

  /** Checks that the page says these things, and fits a narrow screen and a wide one. */
  async inspect(name, ...sayings) {
    const text = (await this.page.innerText("main")).replace(/\s+/g, " ");
    for (const saying of sayings) {
      assert.ok(text.includes(saying), `${name} does not say ${saying}: ${text}`);
    }
    for (const width of [360, 800, 1200]) {
      await this.page.setViewportSize({ width, height: 640 });
      const overflow = await this.page.evaluate(() => {
        return document.documentElement.scrollWidth - document.documentElement.clientWidth;
      });
      assert.equal(overflow, 0, `${name} scrolls sideways at ${width} px`);
      for (const colorScheme of SCREENSHOTS ? ["dark", "light"] : []) {
        await this.page.emulateMedia({ colorScheme });
        await this.page.screenshot({ path: `${SCREENSHOTS}/${name}-${width}-${colorScheme}.png`, fullPage: true });
      }
    }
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
    // Chromium reports violations of the content security policy on the console.
    page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("dialog", (dialog) => faults.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on("request", (request) => request.url().startsWith(ROLEBRIDGE_URL) || faults.push(request.url()));
    await steps(new Visitor(page), page);
    assert.deepEqual(faults.filter((fault) => !isExpected(fault)), []);
  } finally {
    await browser.close();
  }
}

module.exports = { visit };
