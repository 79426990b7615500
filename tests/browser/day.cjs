// An admin's day with groups, ends, the past, scopes, roles and tokens. It runs as journey.cjs does.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { visit } = require("./visitor.cjs");

async function grantFromAGroup(admin) {
  await admin.follow("Groups");
  await admin.inspect("groups", "4 groups");
  await admin.type("Search", "dev");
  await admin.enter();
  await admin.follow("devs");
  await admin.inspect("group", "It is in staff", "It contains 開発部", "山田 太郎");
  await admin.follow("Add a grant");
  await admin.type("Role", "owner");
  await admin.type("Scope", "acme/web");
  await admin.type("Ends", "2001-01-01");
  await admin.type("Reason", "OPS-1432: the move to the new shop");
  await admin.enter();
  await admin.inspect("add-refused", "is in the past");
  await admin.type("Ends", "2999-03-31");
  await admin.enter();
  await admin.inspect("add-with-end", "2 people gain a role", "It ends by itself on 2999-03-31");
  await admin.follow("Add the grant");
  await admin.inspect("grant-with-end", "by admin, through the console", "Ends 2999-03-31", "OPS-1432");
}

async function changeItsRole(admin) {
  await admin.follow("Change…");
  await admin.type("Role", "maintainer");
  await admin.inspect("change");
  await admin.follow("Preview");
  await admin.inspect("change-preview", "maintainer was owner", "2 people lose a role. 1 person gains");
  await admin.follow("Change the grant");
  await admin.inspect("changed", "The grant was changed", "maintainer for devs", "Ends 2999-03-31", "OPS-1432");
}

async function sortAndRemoveSeveral(admin, page) {
  await admin.follow("Grants");
  await admin.followInContent("Role");
  await admin.followInContent("Role");
  await admin.inspect("grants-sorted", "4 grants");
  const roles = await page.locator("td[data-label=Role]").allInnerTexts();
  assert.deepEqual(roles, ["maintainer", "maintainer", "guest", "developer"]);
  await admin.type("maintainer for 開発部 in acme/web", " ");
  await admin.type("developer for devs in main", " ");
  await admin.follow("Remove the selected…");
  await admin.type("Reason", "The team has moved");
  await admin.inspect("remove-several", "2 people lose a role", "1 person keeps a role through another grant");
  await admin.follow("Remove 2 grants");
  await admin.inspect("removed-several", "The grants were removed", "2 grants");
}

async function lookBack(admin, page) {
  const beforeAnaLeft = new Date().toISOString();
  fs.renameSync("without-ana.ldif", "people.ldif");
  await admin.follow("Health", "Sync now", "People", "ana");
  await admin.inspect("person-left", "ana@example.com", "uid=ana,dc=example", "No roles");
  await admin.type("Look back to", "2001-01-01");
  await admin.enter();
  await admin.inspect("past-refused", "the record of access starts at");
  await admin.type("Look back to", beforeAnaLeft);
  await admin.enter();
  await admin.inspect("past-person", "Looking back to", "maintainer acme/web devs the grant ends 2999-03-31");
  await admin.follow("devs");
  await admin.inspect("past-group", "Looking back to", "Ana Example");
  await admin.follow("Report");
  await admin.inspect("past-report", "Looking back to");
  await admin.tabTo("Download");
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
  const report = fs.readFileSync(await download.path(), "utf8");
  assert.match(report, /^ana,.*,acme\/web,maintainer,devs,2999-03-31,OPS-1432/m);
  await admin.follow("Back to today", "People", "ana");
  await admin.followInContent("Timeline");
  await admin.inspect("timeline", "Timeline of ana", "lost maintainer in acme/web", "The team has moved");
}

async function makeAScopeAndARole(admin) {
  await admin.follow("Scopes", "Add a scope");
  await admin.type("Path", "acme/web/shop");
  await admin.inspect("scope-new");
  await admin.follow("Preview");
  await admin.inspect("scope-preview", "maintainer from acme/web");
  await admin.follow("Add the scope");
  await admin.inspect("scope-added", "The scope was added");
  await admin.follow("Roles", "Add a role");
  await admin.type("Name", "auditor");
  await admin.type("Level", "20");
  await admin.type("Description", "Reads everything once a year");
  await admin.inspect("role-new");
  await admin.follow("Add the role");
  await admin.inspect("roles", "The role was added", "auditor 20");
}

async function makeAndRevokeAToken(admin, page) {
  await admin.follow("Tokens", "Make a token");
  await admin.type("Name", "audit");
  await admin.type("rolebridge:read See everything, and sign in here", " ");
  await admin.type("For the products’ APIs", " ");
  await admin.type("Limit to a scope", "acme");
  await admin.inspect("token-new");
  await admin.follow("Make the token");
  await admin.inspect("token-made", "Copy it now");
  const headers = { authorization: `Bearer ${await page.innerText(".secret")}` };
  const status = async () => (await page.request.get("/api/rolebridge/v1/scopes", { headers })).status();
  assert.equal(await status(), 200);
  await admin.follow("Back to the tokens");
  await admin.inspect("tokens", "2 tokens");
  await admin.follow("Revoke audit");
  await admin.inspect("token-revoke");
  await admin.follow("Revoke the token");
  assert.equal(await status(), 401);
}

async function seeEverySectionWhileTheDirectoryIsDown(admin, page) {
  fs.rmSync("people.ldif");
  await admin.follow("Health", "Sync now");
  for (const section of await page.locator("header nav a").allInnerTexts()) {
    await admin.follow(section);
    const saying = section === "Health" ? "The latest sync failed" : "The directory ldapmain cannot be read";
    await admin.inspect(`down-${section.toLowerCase()}`, saying);
  }
  await page.goto("/person?name=anna");
  await admin.inspect("not-found", 'did you mean "ana"?');
}

const STEPS = [
  grantFromAGroup,
  changeItsRole,
  sortAndRemoveSeveral,
  lookBack,
  makeAScopeAndARole,
  makeAndRevokeAToken,
  seeEverySectionWhileTheDirectoryIsDown,
];

visit({}, async (admin, page) => {
  await admin.signIn();
  for (const step of STEPS) {
    await step(admin, page);
  }
});
