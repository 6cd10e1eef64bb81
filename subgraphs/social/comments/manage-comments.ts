import { randomUUID } from "node:crypto";
import {
  applyChanges,
  type Context,
  notFound,
  PARENT_ID,
  type Page,
  type PageRequest,
  readChildPage,
  sql,
  type Transaction,
} from "#kernel";
import { estranged, socialActivity } from "../follows/relations";
import { CommentLikes } from "../likes/like.entity";
import { setLike } from "../likes/likes";
import { postOrNotFound } from "../posts/find-posts";
import { loadPost } from "../posts/post.entity";
import { requireParticipant } from "../shared/participants";
import { isAuthor, isModerator, requireAuthor } from "../shared/writing";
import { type Comment, Comments, commentsFor, loadComment } from "./comment.entity";

async function commentOrNotFound(ctx: Context, id: string): Promise<Comment> {
  return (await loadComment(ctx, id)) ?? Promise.reject(notFound("Comment"));
}

export function listComments(ctx: Context, postId: string, page: PageRequest): Promise<Page<Comment>> {
  const where = sql`post_id = ${PARENT_ID} and author_id not in ${estranged(ctx)}`;
  return readChildPage(
    ctx,
    postId,
    { source: commentsFor(ctx), where, sort: { createdAt: "timestamptz", ordinal: "bigint" } },
    page,
  );
}

export async function createComment(tx: Transaction, postId: string, content: string): Promise<Comment> {
  await postOrNotFound(tx, postId);
  const { id: authorId } = await tx.ports.people.keep(tx, requireParticipant(tx.actor));
  const commentId = randomUUID();
  await tx.insert(Comments, { id: commentId, postId, authorId, content, createdAt: tx.clock.now(), editedAt: null });
  tx.publish(socialActivity, null, { kind: "comment", commentId, postId, authorId });
  return commentOrNotFound(tx, commentId);
}

export async function updateComment(tx: Transaction, id: string, content: string): Promise<Comment> {
  requireAuthor(tx, await commentOrNotFound(tx, id));
  const comment = await tx.lock(Comments, id, { allowReferences: true });
  if (comment) applyChanges(comment, { content, editedAt: tx.clock.now() });
  return commentOrNotFound(tx, id);
}

/** A block hides a comment from the post's author or a moderator, but everyone else still reads it, so it is no bar. */
export async function deleteComment(tx: Transaction, id: string): Promise<string> {
  const comment = await tx.lock(Comments, id);
  if (!comment) throw notFound("Comment");
  const post = await loadPost(tx, comment.postId);
  if (!isModerator(tx) && !(post && isAuthor(tx, post))) requireAuthor(tx, await commentOrNotFound(tx, id));
  await tx.remove(comment);
  return id;
}

export async function likeComment(tx: Transaction, id: string, liked: boolean): Promise<Comment> {
  await commentOrNotFound(tx, id);
  await setLike(tx, CommentLikes, id, liked);
  return commentOrNotFound(tx, id);
}
