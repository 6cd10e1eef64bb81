import { parseArgs } from "node:util";
import { type Module, StartupError } from "#kernel";
import { CreateTenantInput, type FirstTenant, initTenant } from "../../server/commands/init-tenant";
import { readConfig } from "../../server/settings/config";

const OPTIONS = {
  name: { type: "string", default: "My business" },
  email: { type: "string", default: "owner@localhost" },
  slug: { type: "string" },
  timezone: { type: "string" },
  currency: { type: "string" },
  sandbox: { type: "boolean", default: false },
  "platform-admin": { type: "boolean", default: false },
} as const;

function summaryOf({ tenant, token }: FirstTenant, ownerEmail: string): string {
  return [
    `Tenant  ${tenant.id} (${tenant.name}, ${tenant.slug}${tenant.sandbox ? ", sandbox" : ""})`,
    `Owner   ${ownerEmail}`,
    `Token   ${token.secret}`,
    "",
    `The token is shown only this once, and lasts until ${token.expiresAt.toISOString().slice(0, 10)}.`,
    "",
  ].join("\n");
}

export async function init(args: string[], modules: readonly Module[]): Promise<void> {
  const { values } = parseArgs({ args, options: OPTIONS });
  const { data: input, error } = CreateTenantInput.safeParse({ ...values, ownerEmail: values.email });
  if (!input)
    throw new StartupError(
      `--${String(error.issues[0]?.path[0]).replace("ownerEmail", "email")} ${error.issues[0]?.message}`,
    );
  const created = await initTenant(readConfig(process.env, false, modules), input, values["platform-admin"]);
  process.stdout.write(summaryOf(created, input.ownerEmail));
}
