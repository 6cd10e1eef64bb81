import { column, defineTable, type Loader, loaderById, type RowOf } from "#kernel";

export const Users = defineTable("identity.users", {
  id: column.uuid(),
  /** Only whoever owns this address can sign in as the user. */
  email: column.text().nullable(),
  /** An address that an outside issuer reported and nobody proved. It opens nothing. */
  claimedEmail: column.text().nullable(),
  name: column.text().nullable(),
  avatarUrl: column.text().nullable(),
  platformAdmin: column.boolean(),
  createdAt: column.datetime(),
});
export type User = RowOf<typeof Users>;

/** A sign-in returns its user to a request that has no token yet. */
export type UserView = User & { readonly justSignedIn?: boolean };

export const loadUser: Loader<User | null> = loaderById(Users);
