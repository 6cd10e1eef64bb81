import { randomUUID } from "node:crypto";
import { z } from "zod";
import {
  applyChanges,
  type Context,
  clearable,
  defineInput,
  id,
  line,
  notFound,
  optional,
  sql,
  type Transaction,
  UPLOAD_LIMITS,
} from "#kernel";
import { socialActivity } from "../follows/relations";
import { PostLikes } from "../likes/like.entity";
import { setLike } from "../likes/likes";
import { erasePhotos } from "../photos/erase-photos";
import { attachPhotos } from "../photos/upload-photos";
import { requireParticipant } from "../shared/participants";
import { isModerator, requireAuthor, writing } from "../shared/writing";
import { postOrNotFound } from "./find-posts";
import { type Post, Posts } from "./post.entity";

const location = line(200);

export const CreatePostInput = defineInput("CreatePostInput", "A new post.", {
  content: writing.describe("Its text, up to 500 characters."),
  eventId: optional(id).describe("An event to tag, which the caller must be able to see."),
  location: optional(location).describe("A place, in words."),
  photoIds: optional(z.array(id).max(UPLOAD_LIMITS.files, `must have at most ${UPLOAD_LIMITS.files} photos`)).describe(
    "Up to 10 photos, uploaded through `requestPhotoUploads`.",
  ),
});
export type CreatePostInput = z.output<typeof CreatePostInput>;

export const UpdatePostInput = defineInput(
  "UpdatePostInput",
  "Changes to a post. What is left out stays; null clears.",
  {
    content: optional(writing).describe("Its text, up to 500 characters."),
    eventId: clearable(id).describe("The event that it tags."),
    location: clearable(location).describe("A place, in words."),
  },
);
export type UpdatePostInput = z.output<typeof UpdatePostInput>;

export async function requireTaggable(ctx: Context, eventId: string | null | undefined): Promise<void> {
  if (eventId != null && !(await ctx.ports.communityEvents.isVisible(ctx, eventId))) throw notFound("Event");
}

export async function createPost(
  tx: Transaction,
  { content, eventId, location, photoIds }: CreatePostInput,
): Promise<Post> {
  await requireTaggable(tx, eventId);
  const { id: authorId } = await tx.ports.people.keep(tx, requireParticipant(tx.actor));
  const postId = randomUUID();
  await tx.insert(Posts, {
    id: postId,
    authorId,
    content,
    eventId: eventId ?? null,
    location: location ?? null,
    createdAt: tx.clock.now(),
    editedAt: null,
  });
  if (photoIds?.length) await attachPhotos(tx, postId, photoIds);
  tx.publish(socialActivity, null, { kind: "post", postId, authorId });
  return postOrNotFound(tx, postId);
}

export async function updatePost(tx: Transaction, id: string, changes: UpdatePostInput): Promise<Post> {
  requireAuthor(tx, await postOrNotFound(tx, id));
  await requireTaggable(tx, changes.eventId);
  const post = await tx.lock(Posts, id);
  if (post) applyChanges(post, { ...changes, editedAt: tx.clock.now() });
  return postOrNotFound(tx, id);
}

export async function removePost(tx: Transaction, id: string): Promise<void> {
  await erasePhotos(tx, sql`post_id = ${id}`);
  const post = await tx.lock(Posts, id);
  if (post) await tx.remove(post);
}

/** Blocking a moderator does not put a post out of their reach. */
export async function deletePost(tx: Transaction, id: string): Promise<string> {
  if (!isModerator(tx)) requireAuthor(tx, await postOrNotFound(tx, id));
  else if (!(await tx.lock(Posts, id))) throw notFound("Post");
  await removePost(tx, id);
  return id;
}

export async function likePost(tx: Transaction, id: string, liked: boolean): Promise<Post> {
  await postOrNotFound(tx, id);
  await setLike(tx, PostLikes, id, liked);
  return postOrNotFound(tx, id);
}
