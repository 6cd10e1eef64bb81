import { Context, transact } from "#kernel";
import {
  type CreateTenantInput,
  createTenant,
  grantPlatformAdmin,
  issueAccessToken,
  userWithEmail,
} from "../../subgraphs/identity";
import type { Config } from "../settings/config";
import { withServices } from "../start/with-services";

export { CreateTenantInput } from "../../subgraphs/identity";

export interface FirstTenant {
  readonly tenant: { readonly id: string; readonly name: string; readonly slug: string; readonly sandbox: boolean };
  readonly token: { readonly secret: string; readonly expiresAt: Date };
}

/** Creates a tenant and its owner, and a token with all the owner's rights. */
export function initTenant(config: Config, input: CreateTenantInput, platformAdmin: boolean): Promise<FirstTenant> {
  return withServices(config, (services) =>
    transact(Context.background(services), async (tx) => {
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
      return { tenant, token: { secret, expiresAt: token.expiresAt } };
    }),
  );
}
