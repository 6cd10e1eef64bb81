import { parseArgs } from "node:util";
import { Context, StartupError, type Transaction, transact } from "#kernel";
import { readConfig } from "../../server/settings/config";
import { withServices } from "../../server/start/with-services";
import {
  CreateTenantInput,
  createTenant,
  grantPlatformAdmin,
  issueAccessToken,
  userWithEmail,
} from "../../subgraphs/identity";

const OPTIONS = {
  name: { type: "string", default: "My business" },
  email: { type: "string", default: "owner@localhost" },
  slug: { type: "string" },
  timezone: { type: "string" },
  sandbox: { type: "boolean", default: false },
  "platform-admin": { type: "boolean", default: false },
} as const;

async function setUp(tx: Transaction, input: CreateTenantInput, platformAdmin: boolean): Promise<string> {
  const tenant = await createTenant(tx, input);
  const owner = await userWithEmail(tx, input.ownerEmail);
  if (platformAdmin) await grantPlatformAdmin(tx, owner.id);
  const { token, secret } = await issueAccessToken(tx, {
    tenantId: tenant.id,
    userId: owner.id,
    name: "foyer init",
    role: "owner",
    scopes: ["*"],
  });
  return [
    `Tenant  ${tenant.id} (${tenant.name}, ${tenant.slug}${tenant.sandbox ? ", sandbox" : ""})`,
    `Owner   ${input.ownerEmail}`,
    `Token   ${secret}`,
    "",
    `The token is shown only this once, and lasts until ${token.expiresAt.toISOString().slice(0, 10)}.`,
    "",
  ].join("\n");
}

export async function init(args: string[]): Promise<void> {
  const { values } = parseArgs({ args, options: OPTIONS });
  const { data: input, error } = CreateTenantInput.safeParse({ ...values, ownerEmail: values.email });
  if (!input)
    throw new StartupError(
      `--${String(error.issues[0]?.path[0]).replace("ownerEmail", "email")} ${error.issues[0]?.message}`,
    );
  const summary = await withServices(readConfig(process.env, false), (services) =>
    transact(Context.background(services), (tx) => setUp(tx, input, values["platform-admin"])),
  );
  process.stdout.write(summary);
}
