import { randomSecret, type Transaction } from "#kernel";
import type { Graph } from "#kernel/internal";
import { graphql } from "../../schema/operation";
import { createTenant, grantPlatformAdmin, userWithEmail } from "../../subgraphs/identity";
import { stageFor } from "./stage";

interface DemoTenant {
  readonly tenantId: string;
  readonly ownerId: string;
  readonly operatorId: string;
}

/** The demo's tenants, users and secrets. The people are fictional, at addresses reserved for examples. */
export interface Cast {
  readonly main: DemoTenant;
  readonly other: DemoTenant;
  readonly platformAdminId: string;
  readonly peopleIds: readonly string[];
  readonly ingestSecret: string;
  readonly mockGatewaySecret: string;
}

const SetUpTenant = graphql(`
  mutation SetUpTenant($operator: String!, $secret: String!) {
    setMember(input: { email: $operator, role: OPERATOR }) { userId }
    configurePaymentProvider(input: { provider: MOCK_GATEWAY, webhookSecret: $secret }) { provider }
    createAccessToken(input: { name: "Sales report", scopes: ["orders.read"] }) { token { id } }
  }`);

export async function seedCast(tx: Transaction, graph: Graph): Promise<Cast> {
  const mockGatewaySecret = randomSecret();
  const seedTenant = async (name: string, domain: string, timezone: string): Promise<DemoTenant> => {
    const owner = await userWithEmail(tx, `owner@${domain}`, `${name} owner`);
    const tenant = await createTenant(tx, { name, ownerEmail: `owner@${domain}`, timezone, sandbox: true });
    const ids = { tenantId: tenant.id, ownerId: owner.id };
    const { setMember } = await stageFor(tx, graph, ids).run(SetUpTenant, {
      operator: `door@${domain}`,
      secret: mockGatewaySecret,
    });
    return { ...ids, operatorId: setMember.userId };
  };
  const main = await seedTenant("Aurora Live", "aurora.example", "Asia/Jakarta");
  const other = await seedTenant("Teatro Maré", "mare.example", "America/Sao_Paulo");

  const platformAdmin = await userWithEmail(tx, "admin@foyer.example", "Platform admin");
  await grantPlatformAdmin(tx, platformAdmin.id);
  const peopleIds: string[] = [];
  for (const [email, name] of [
    ["dewi@example.com", "Dewi Lestari"],
    ["joao@example.com", "João Pereira"],
    ["mei@example.com", "Mei Tanaka"],
  ] as const) {
    peopleIds.push((await userWithEmail(tx, email, name)).id);
  }
  return { main, other, platformAdminId: platformAdmin.id, peopleIds, ingestSecret: randomSecret(), mockGatewaySecret };
}
