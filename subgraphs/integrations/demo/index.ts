import type { Seeder, Stage } from "#kernel";
import { graphql } from "../../../schema/operation";

const Connect = graphql(`
  mutation ($url: String!) {
    createOAuthClient(input: { name: "Channel manager", role: MANAGER, scopes: ["availability.read", "ari.write", "reservations.read"] }) { client { id } }
    createWebhook(input: { url: $url, description: "Sales dashboard", events: ["order.changed", "error.integration_failure"] }) { webhook { id } }
  }`);

const TestAndPause = graphql(`
  mutation ($id: ID!) {
    simulateWebhookEvent(webhookId: $id) { id }
    updateWebhook(id: $id, input: { active: false }) { id }
  }`);

/** The webhook is paused before the seeding commits, so its delivery waits and no connection is ever made. */
async function seedTenant(stage: Stage, domain: string): Promise<void> {
  const { createWebhook } = await stage.run(Connect, { url: `https://hooks.${domain}/foyer` });
  await stage.run(TestAndPause, { id: createWebhook.webhook.id });
}

export const integrationsDemo: Seeder = {
  name: "integrations",
  async seed(main, other) {
    await seedTenant(main, "aurora.example");
    await seedTenant(other, "mare.example");
  },
};
