// A server with no grants and no directory. The first grant is made in a browser that runs no scripts.
const { visit } = require("./visitor.cjs");

async function lookAround(admin) {
  await admin.signIn();
  await admin.inspect("empty-grants", "No grants yet");
  for (const section of ["People", "Groups", "Timeline", "Report", "Health"]) {
    await admin.follow(section);
    await admin.inspect(`empty-${section.toLowerCase()}`, "No directory is configured");
  }
  await admin.follow("Scopes", "main");
  await admin.inspect("empty-scope", "No directory is configured");
}

async function addTheFirstGrant(admin) {
  await admin.signIn();
  await admin.follow("Add the first one");
  await admin.type("Group", "devs");
  await admin.type("Role", "developer");
  await admin.follow("Preview");
  await admin.inspect("empty-preview", "no directory is configured");
  await admin.follow("Add the grant");
  await admin.inspect("empty-grant", "The grant was added");
}

visit({}, lookAround).then(() => visit({ javaScriptEnabled: false }, addTheFirstGrant));
