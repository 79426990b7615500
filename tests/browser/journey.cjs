// An admin's work, by keyboard alone. It runs in the folder of a server that tests/product/console has set up.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { visit } = require("./visitor.cjs");

const MARKUP = "<script>alert(1)</script>";

async function add(admin, page) {
  await admin.follow("Add a grant");
  await admin.type("Group", "<scr");
  await page.waitForFunction(() => document.querySelector("#groups").options.length === 1);
  assert.equal(await page.getAttribute("#groups option", "value"), MARKUP);
  await page.keyboard.type(MARKUP.slice(4));
  await admin.type("Role", "developer");
  await admin.inspect("add");
  await admin.follow("Preview");
  await admin.inspect("add-preview", "2 people gain a role", "山田 gains developer in main");
  await admin.follow("Add the grant");
  await admin.inspect("grant", "The grant was added", `"cn": "${MARKUP}"`);
}

async function lookAround(admin, page) {
  await admin.follow("People");
  await admin.inspect("people", "山田 太郎");
  await admin.type("Search", "太郎");
  await admin.enter();
  await admin.follow("山田");
  await admin.inspect("person", "開発部 → devs → staff");
  const boxes = await page.$$eval(".wide .node", (nodes) =>
    nodes.map((node) => [node.querySelector("text"), node.querySelector("rect")]).map(([text, box]) => {
      return { text: text.textContent, fits: text.getBBox().width < box.getBBox().width - 12 };
    }),
  );
  assert.ok(["山田", "開発部", MARKUP].every((name) => boxes.some((box) => box.text === name)));
  assert.deepEqual(boxes.filter((box) => !box.fits), []);
  await admin.follow("Scopes");
  await admin.inspect("scopes", "acme/web");
  await admin.follow("acme/web");
  await admin.inspect("scope", "maintainer guest from acme");
}

async function remove(admin) {
  await admin.follow("Grants");
  await admin.inspect("grants", MARKUP, "開発部");
  await admin.follow(MARKUP, "Remove…");
  await admin.inspect("remove", "2 people lose a role");
  await admin.follow("Remove the grant");
  await admin.inspect("removed", "The grant was removed");
}

async function importAndRevert(admin, page) {
  await admin.follow("Import");
  await admin.inspect("import");
  await admin.tabTo("File");
  await page.setInputFiles(":focus", "ldap.toml");
  await admin.follow("Show the plan");
  await admin.inspect("plan", "read as ldap-toml", "山田 gains");
  await admin.type("I accept that access differs as shown above, or could not be checked", " ");
  await page.keyboard.press("Tab");
  await admin.enter();
  await admin.inspect("revision", "The import was applied", "granted basic_editor");
  await admin.follow("Revert…");
  await admin.inspect("revert", "山田 loses basic_editor in main");
  await admin.follow(await page.innerText("button.danger"), "History");
  await admin.inspect("history", "revoked basic_editor", "through the console", MARKUP);
}

async function acceptHeldRead(admin) {
  fs.renameSync("fewer.ldif", "people.ldif");
  await admin.follow("Health", "Sync now");
  await admin.inspect("health-held", "7 people lose a role", "temp0 loses guest in acme", "longlong");
  await admin.follow("Accept this snapshot");
  await admin.inspect("health", "The held snapshot was accepted");
}

visit({}, async (admin, page) => {
  await admin.signIn();
  assert.equal(await page.evaluate(() => document.cookie), "");
  for (const step of [add, lookAround, remove, importAndRevert, acceptHeldRead]) {
    await step(admin, page);
  }
  await admin.follow("Sign out");
  await page.goto("/people");
  await admin.inspect("signed-out", "Sign in");
});
