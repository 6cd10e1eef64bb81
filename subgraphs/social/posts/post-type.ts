import { Field, ID, Int } from "type-graphql";
import { Computed, connectionOf, DateTimeScalar, foreignEntity, type Reference, Value } from "#kernel/graphql";
import { loadPhotosOfPost } from "../photos/photo.entity";
import { PhotoType } from "../photos/photos.graphql";
import { UserReference } from "../shared/users";
import { taggedEventOf } from "./find-posts";
import type { Post } from "./post.entity";

export const EventReference = foreignEntity("Event");

@Value(
  "Post",
  "Something that a user shares with the community. Any user can read it, unless a block stands between them.",
)
export class PostType {
  @Field(() => ID, { description: "The post's id." })
  id!: string;

  @Computed(
    () => UserReference,
    { description: "Who wrote it." },
    ({ authorId }: Post) => ({ id: authorId }),
  )
  author!: Reference;

  @Field(() => String, { description: "Its text." })
  content!: string;

  @Computed(
    () => [PhotoType],
    { description: "Its photos, in the author's order." },
    ({ id }: Post, ctx) => loadPhotosOfPost(ctx, id),
  )
  photos!: PhotoType[];

  @Computed(
    () => EventReference,
    { nullable: true, description: "The event that it tags. Null also if the caller cannot see that event." },
    taggedEventOf,
  )
  taggedEvent!: Reference | null;

  @Field(() => String, { nullable: true, description: "A place, in words." })
  location!: string | null;

  @Field(() => Int, { description: "How many like it." })
  likeCount!: number;

  @Field(() => Boolean, { description: "Whether the caller likes it." })
  likedByViewer!: boolean;

  @Field(() => Int, { description: "How many of its comments the caller can see." })
  commentCount!: number;

  @Field(() => DateTimeScalar, { description: "When it was posted." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was last edited." })
  editedAt!: Date | null;
}

export const PostConnection = connectionOf("Post", PostType);
