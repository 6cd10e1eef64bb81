import { Args, Ctx, FieldResolver, ID, Mutation, Query, Resolver, Root, Subscription } from "type-graphql";
import type { Context, Page, Transaction } from "#kernel";
import { Access, Id, Input, NumberedPageArgs, PageArgs, type Reference, Write } from "#kernel/graphql";
import { PostLikes } from "../likes/like.entity";
import { listLikers } from "../likes/likes";
import { anyParticipant, readCommunity, writeCommunity } from "../shared/participants";
import { type ListedUser, UserConnection, UserReference } from "../shared/users";
import { listPostsBy, listPostsTagged, readFeed } from "./find-posts";
import {
  CreatePostInput,
  createPost,
  deletePost,
  likePost,
  requireTaggable,
  UpdatePostInput,
  updatePost,
} from "./manage-posts";
import { loadPost, type Post } from "./post.entity";
import { EventReference, PostConnection, PostType } from "./post-type";
import { watchFeed } from "./watch-activity";

@Resolver(() => PostType)
export class PostsResolver {
  @FieldResolver(() => UserConnection, { description: "Who likes it, latest first." })
  likedBy(@Root() post: Post, @Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<ListedUser>> {
    return listLikers(ctx, PostLikes, post.id, page);
  }

  @Access(readCommunity)
  @Query(() => PostConnection, {
    description:
      "The caller's posts and those of people they follow, newest first. Someone who follows nobody gets everyone's.",
  })
  feed(@Ctx() ctx: Context, @Args(() => NumberedPageArgs) page: NumberedPageArgs): Promise<Page<Post>> {
    return readFeed(ctx, page);
  }

  @Access(readCommunity)
  @Query(() => PostType, { nullable: true, description: "A post." })
  post(@Ctx() ctx: Context, @Id("The post's id.") id: string): Promise<Post | null> {
    return loadPost(ctx, id);
  }

  @Access(writeCommunity)
  @Query(() => Boolean, {
    description: "Fails where `createPost` would, photos aside, so that a client can find out before it uploads them.",
  })
  async checkPost(@Ctx() ctx: Context, @Input(CreatePostInput) input: CreatePostInput): Promise<boolean> {
    await requireTaggable(ctx, input.eventId);
    return true;
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => PostType, { description: "Publishes a post." })
  createPost(@Ctx() tx: Transaction, @Input(CreatePostInput) input: CreatePostInput): Promise<Post> {
    return createPost(tx, input);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => PostType, { description: "Edits the caller's own post." })
  updatePost(
    @Ctx() tx: Transaction,
    @Id("The post's id.") id: string,
    @Input(UpdatePostInput) input: UpdatePostInput,
  ): Promise<Post> {
    return updatePost(tx, id, input);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => ID, {
    description:
      "Deletes a post with its photos, comments and likes, and returns its id. For its author and platform admins.",
  })
  deletePost(@Ctx() tx: Transaction, @Id("The post's id.") id: string): Promise<string> {
    return deletePost(tx, id);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => PostType, { description: "Likes a post. Safe to repeat." })
  likePost(@Ctx() tx: Transaction, @Id("The post's id.") id: string): Promise<Post> {
    return likePost(tx, id, true);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => PostType, { description: "Takes a like back. Safe to repeat." })
  unlikePost(@Ctx() tx: Transaction, @Id("The post's id.") id: string): Promise<Post> {
    return likePost(tx, id, false);
  }

  @Access(readCommunity)
  @Subscription(() => PostType, {
    nullable: true,
    description: "Each new post of the caller's feed. Null if it was deleted before it could be sent.",
    subscribe: ({ context }) => watchFeed(context),
  })
  feedPostAdded(@Root() post: Reference, @Ctx() ctx: Context): Promise<Post | null> {
    return loadPost(ctx, post.id);
  }
}

@Resolver(() => UserReference)
export class UserPostsResolver {
  @Access(anyParticipant)
  @FieldResolver(() => PostConnection, { description: "Their posts, newest first." })
  posts(@Root() user: Reference, @Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Post>> {
    return listPostsBy(ctx, user.id, page);
  }
}

@Resolver(() => EventReference)
export class EventPostsResolver {
  @Access(anyParticipant)
  @FieldResolver(() => PostConnection, { nullable: true, description: "The posts that tag it, newest first." })
  posts(
    @Root() event: Reference,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<Post> | null> {
    return listPostsTagged(ctx, event.id, page);
  }
}
