import { sql, type Transaction } from "#kernel";
import { erasePhotos } from "../photos/erase-photos";
import { Profiles } from "./profile.entity";

/** Comments and likes that others left on their posts go with the posts. */
export async function forgetUser(tx: Transaction, userId: string): Promise<void> {
  await erasePhotos(tx, sql`owner_id = ${userId}`);
  for (const statement of [
    sql`delete from social.posts where author_id = ${userId}`,
    sql`delete from social.comments where author_id = ${userId}`,
    sql`delete from social.post_likes where user_id = ${userId}`,
    sql`delete from social.comment_likes where user_id = ${userId}`,
    sql`delete from social.follows where follower_id = ${userId} or followed_id = ${userId}`,
    sql`delete from social.blocks where blocker_id = ${userId} or blocked_id = ${userId}`,
    sql`delete from social.reports where reporter_id = ${userId} or author_id = ${userId}`,
  ])
    await tx.rows(statement);
  const profile = await tx.lock(Profiles, userId);
  if (profile) await tx.remove(profile);
}
