// Three targets: one has drift and someone waiting, one fails, and one has a plan that needs a decision.
const { visit } = require("./visitor.cjs");

visit({}, async (admin) => {
  await admin.signIn();
  await admin.follow("Targets");
  await admin.inspect("targets", "has drift", "failing", "needs a decision");
  await admin.follow("gitlab");
  await admin.inspect("target-drift", "answered 403", "Waiting for an account");
  await admin.follow("Targets", "See the plan");
  await admin.inspect("target-plan", "A plan needs a decision", "loses maintainer");
  await admin.follow("Accept 2 changes");
  await admin.inspect("target-accepted", "The plan was accepted", "in step");
});
