import { column, defineTable, type Loader, loaderByParent, type RowOf, sql } from "#kernel";

export const ProviderAccounts = defineTable("commerce.provider_accounts", {
  id: column.uuid(),
  tenantId: column.uuid(),
  provider: column.text(),
  sealedCredentials: column.text(),
  isDefault: column.boolean(),
  updatedAt: column.datetime(),
});
export type ProviderAccount = RowOf<typeof ProviderAccounts>;

export const loadAccountsOfTenant: Loader<readonly ProviderAccount[]> = loaderByParent(
  ProviderAccounts,
  "tenantId",
  sql`provider`,
);
