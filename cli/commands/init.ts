import { parseArgs } from "node:util";
import { Context, Failure, StartupError, systemClock, type Transaction, transact } from "#kernel";
import {
  CreateTenantInput,
  createTenant,
  grantPlatformAdmin,
  issueAccessToken,
  userWithEmail,
} from "../../subgraphs/identity";
import { Closers } from "../closers";
import { readConfig } from "../config";
import { urlOf } from "../listener";
import { createLogger } from "../logger";
import { openServices } from "../open-services";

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
  const config = readConfig(process.env, false);
  const closers = new Closers();
  try {
    const publicUrl = config.publicUrl ?? urlOf(config.host, config.port);
    const { services } = await openServices({
      config,
      closers,
      publicUrl,
      clock: systemClock,
      log: createLogger(config.logLevel),
      mayShareDatabase: true,
    });
    process.stdout.write(
      await transact(Context.background(services), (tx) => setUp(tx, input, values["platform-admin"])),
    );
  } catch (cause) {
    throw cause instanceof Failure ? new StartupError(cause.message) : cause;
  } finally {
    await closers.closeAll();
  }
}
