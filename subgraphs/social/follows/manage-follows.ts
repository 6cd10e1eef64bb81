import { invalidField, notFound, sql, type Transaction } from "#kernel";
import { requireParticipant } from "../shared/participants";
import { Blocks, Follows } from "./follow.entity";
import { estranged, socialActivity } from "./relations";

/** Makes a follow and a block between the same two people take turns. Returns the caller's id. */
async function lockPair(tx: Transaction, otherId: string): Promise<string> {
  const userId = requireParticipant(tx.actor);
  if (otherId === userId) throw invalidField("userId", "must be someone other than yourself");
  const pair = [userId, otherId].sort();
  for (const id of pair) await tx.ports.people.keep(tx, id);
  await tx.lockName(`social.pair:${pair}`);
  return userId;
}

async function endFollow(tx: Transaction, followerId: string, followedId: string): Promise<void> {
  const found = await tx.lock(Follows, { followerId, followedId });
  if (found) await tx.remove(found);
}

export async function follow(tx: Transaction, otherId: string): Promise<{ id: string }> {
  const userId = await lockPair(tx, otherId);
  if (await tx.row(sql`select 1 where ${otherId}::uuid in ${estranged(tx)}`)) throw notFound("User");
  const pair = { followerId: userId, followedId: otherId };
  await tx.lockOrInsert(Follows, pair, pair);
  tx.publish(socialActivity, null, { kind: "follow", userId, otherId });
  return { id: otherId };
}

export async function unfollow(tx: Transaction, otherId: string): Promise<{ id: string }> {
  const userId = await lockPair(tx, otherId);
  await endFollow(tx, userId, otherId);
  tx.publish(socialActivity, null, { kind: "unfollow", userId, otherId });
  return { id: otherId };
}

export async function block(tx: Transaction, otherId: string): Promise<{ id: string }> {
  const userId = await lockPair(tx, otherId);
  const pair = { blockerId: userId, blockedId: otherId };
  await tx.lockOrInsert(Blocks, pair, pair);
  await endFollow(tx, userId, otherId);
  await endFollow(tx, otherId, userId);
  tx.publish(socialActivity, null, { kind: "block", userId, otherId });
  return { id: otherId };
}

export async function unblock(tx: Transaction, otherId: string): Promise<{ id: string }> {
  const userId = await lockPair(tx, otherId);
  const own = await tx.lock(Blocks, { blockerId: userId, blockedId: otherId });
  if (own) await tx.remove(own);
  const stillBlocked = await tx.row(sql`select 1 where ${otherId}::uuid in ${estranged(tx)}`);
  if (!stillBlocked) tx.publish(socialActivity, null, { kind: "unblock", userId, otherId });
  return { id: otherId };
}
