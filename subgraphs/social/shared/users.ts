import {
  type Context,
  PARENT_ID,
  type Page,
  type PageRequest,
  readChildPage,
  type Source,
  type Sql,
  sql,
} from "#kernel";
import { connectionOf, foreignEntity, type Reference } from "#kernel/graphql";

export const UserReference = foreignEntity("User");
export const UserConnection = connectionOf("User", UserReference);

export type ListedUser = Reference & { readonly ordinal: number };

/** The users that a table of pairs links to one parent, latest link first. */
export function listLinkedUsers(
  ctx: Context,
  parentId: string,
  { table, parent, user }: { table: Sql; parent: Sql; user: Sql },
  page: PageRequest,
): Promise<Page<ListedUser>> {
  const source: Source<ListedUser> = {
    from: table,
    columns: sql`${user} as id, ordinal`,
    column: (property) => (property === "id" ? user : sql`ordinal`),
  };
  return readChildPage(
    ctx,
    parentId,
    { source, where: sql`${parent} = ${PARENT_ID}`, sort: { ordinal: "bigint" }, descending: true },
    page,
  );
}
