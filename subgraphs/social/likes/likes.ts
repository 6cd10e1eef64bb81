import { type Context, type Page, type PageRequest, type Sql, sql, type Transaction } from "#kernel";
import { callerId } from "../follows/relations";
import { requireParticipant } from "../shared/participants";
import { type ListedUser, listLinkedUsers } from "../shared/users";

export const POST_LIKES: Sql = sql`social.post_likes`;
export const COMMENT_LIKES: Sql = sql`social.comment_likes`;

export interface LikeFacts {
  readonly likeCount: number;
  readonly likedByViewer: boolean;
}

/** Counted from the rows, so a count can never drift from its list. */
export function likeColumns(ctx: Context, table: Sql, targetId: Sql): Record<keyof LikeFacts, Sql> {
  return {
    likeCount: sql`(select count(*) from ${table} where target_id = ${targetId})`,
    likedByViewer: sql`exists (select from ${table} where target_id = ${targetId} and user_id = ${callerId(ctx)})`,
  };
}

export async function setLike(tx: Transaction, table: Sql, targetId: string, liked: boolean): Promise<void> {
  const { id } = await tx.ports.people.keep(tx, requireParticipant(tx.actor));
  await tx.rows(
    liked
      ? sql`insert into ${table} (target_id, user_id) values (${targetId}, ${id}) on conflict do nothing`
      : sql`delete from ${table} where target_id = ${targetId} and user_id = ${id}`,
  );
}

export function listLikers(ctx: Context, table: Sql, targetId: string, page: PageRequest): Promise<Page<ListedUser>> {
  return listLinkedUsers(ctx, targetId, { table, parent: sql`target_id`, user: sql`user_id` }, page);
}
