// Adds three links with @gitbeaker/rest, lists them and deletes two.
const assert = require("node:assert/strict");
const { Gitlab } = require("@gitbeaker/rest");

async function main() {
  const links = new Gitlab({ host: process.env.GITLAB_URL, token: process.env.GITLAB_TOKEN }).GroupLDAPLinks;
  const passing = [{ cn: "Site Admins" }, { filter: "(departmentNumber=7)" }];
  for (const address of [{ cn: "kept" }, ...passing]) {
    await links.add("main", 30, "ldapmain", address);
  }
  const listed = (await links.all("main")).map((link) => link.cn ?? link.filter);
  assert.deepEqual(listed, ["kept", "Site Admins", "(departmentNumber=7)"]);
  for (const address of passing) {
    await links.remove("main", "ldapmain", address);
  }
}

main();
