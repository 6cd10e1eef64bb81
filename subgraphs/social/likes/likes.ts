import { type Context, type Page, type PageRequest, type Sql, sql, type Transaction } from "#kernel";
import { callerId } from "../follows/relations";
import { requireParticipant } from "../shared/participants";
import { type ListedUser, listLinkedUsers } from "../shared/users";
import type { CommentLikes, PostLikes } from "./like.entity";

type Likes = typeof PostLikes | typeof CommentLikes;

export interface LikeFacts {
  readonly likeCount: number;
  readonly likedByViewer: boolean;
}

/** Counted from the rows, so a count can never drift from its list. */
export function likeColumns(ctx: Context, likes: Likes, targetId: Sql): Record<keyof LikeFacts, Sql> {
  return {
    likeCount: sql`(select count(*) from ${likes.from} where target_id = ${targetId})`,
    likedByViewer: sql`exists (select from ${likes.from} where target_id = ${targetId} and user_id = ${callerId(ctx)})`,
  };
}

export async function setLike(tx: Transaction, likes: Likes, targetId: string, liked: boolean): Promise<void> {
  const { id: userId } = await tx.ports.people.keep(tx, requireParticipant(tx.actor));
  const key = { targetId, userId };
  if (liked) {
    await tx.lockOrInsert(likes, key, key);
  } else {
    const like = await tx.lock(likes, key);
    if (like) await tx.remove(like);
  }
}

export function listLikers(ctx: Context, likes: Likes, targetId: string, page: PageRequest): Promise<Page<ListedUser>> {
  return listLinkedUsers(ctx, targetId, { table: likes.from, parent: sql`target_id`, user: sql`user_id` }, page);
}
