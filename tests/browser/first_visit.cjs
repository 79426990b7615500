// A server with no grants and no directory, in a browser that runs no scripts.
const { visit } = require("./visitor.cjs");

visit({ javaScriptEnabled: false }, async (admin) => {
  await admin.signIn();
  await admin.inspect("empty-grants", "No grants yet");
  await admin.follow("People");
  await admin.inspect("empty-people", "No directory is configured");
  await admin.follow("Scopes", "main");
  await admin.inspect("empty-scope", "No directory is configured");
  await admin.follow("Health");
  await admin.inspect("empty-health", "No directory is configured", "Nothing to mend");
  await admin.follow("Grants", "Add the first one");
  await admin.type("Group", "devs");
  await admin.type("Role", "developer");
  await admin.follow("Preview");
  await admin.inspect("empty-preview", "no directory is configured");
  await admin.follow("Add the grant");
  await admin.inspect("empty-grant", "The grant was added");
});
