import { Args, Ctx, FieldResolver, Int, Mutation, Query, Resolver, Root } from "type-graphql";
import { type Context, everyone, type Page, sql, type Transaction } from "#kernel";
import { Access, Id, NumberedPageArgs, PageArgs, type Reference, Write } from "#kernel/graphql";
import {
  anyParticipant,
  participantOf,
  readCommunity,
  requireParticipant,
  writeCommunity,
} from "../shared/participants";
import { type ListedUser, listLinkedUsers, UserConnection, UserReference } from "../shared/users";
import { block, follow, unblock, unfollow } from "./manage-follows";
import { loadFollowCounts, loadRelation } from "./relations";

const FOLLOWERS = { table: sql`social.follows`, parent: sql`followed_id`, user: sql`follower_id` };
const FOLLOWING = { table: sql`social.follows`, parent: sql`follower_id`, user: sql`followed_id` };
const BLOCKED = { table: sql`social.blocks`, parent: sql`blocker_id`, user: sql`blocked_id` };

@Resolver(() => UserReference)
export class FollowsResolver {
  @Access(anyParticipant)
  @FieldResolver(() => UserConnection, { description: "Who follows them, latest first." })
  followers(
    @Root() user: Reference,
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
  ): Promise<Page<ListedUser>> {
    return listLinkedUsers(ctx, user.id, FOLLOWERS, page);
  }

  @Access(anyParticipant)
  @FieldResolver(() => UserConnection, { description: "Whom they follow, latest first." })
  following(
    @Root() user: Reference,
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
  ): Promise<Page<ListedUser>> {
    return listLinkedUsers(ctx, user.id, FOLLOWING, page);
  }

  @Access(anyParticipant)
  @FieldResolver(() => Int, { description: "How many follow them." })
  async followerCount(@Root() user: Reference, @Ctx() ctx: Context): Promise<number> {
    return (await loadFollowCounts(ctx, user.id)).followers;
  }

  @Access(anyParticipant)
  @FieldResolver(() => Int, { description: "How many they follow." })
  async followingCount(@Root() user: Reference, @Ctx() ctx: Context): Promise<number> {
    return (await loadFollowCounts(ctx, user.id)).following;
  }

  @Access(everyone)
  @FieldResolver(() => Boolean, { description: "Whether the caller follows them." })
  async followedByViewer(@Root() user: Reference, @Ctx() ctx: Context): Promise<boolean> {
    return participantOf(ctx.actor) !== null && (await loadRelation(ctx, user.id)).followed;
  }

  @Access(readCommunity)
  @Query(() => UserConnection, { description: "Whom the caller has blocked, latest first." })
  blockedUsers(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<ListedUser>> {
    return listLinkedUsers(ctx, requireParticipant(ctx.actor), BLOCKED, page);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => UserReference, { description: "Follows another user. Safe to repeat." })
  followUser(@Ctx() tx: Transaction, @Id("The user's id.", "userId") userId: string): Promise<Reference> {
    return follow(tx, userId);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => UserReference, { description: "Stops following a user. Safe to repeat." })
  unfollowUser(@Ctx() tx: Transaction, @Id("The user's id.", "userId") userId: string): Promise<Reference> {
    return unfollow(tx, userId);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => UserReference, {
    description:
      "Ends any follow between the caller and a user, and hides each one's posts and comments from the other. Safe to repeat.",
  })
  blockUser(@Ctx() tx: Transaction, @Id("The user's id.", "userId") userId: string): Promise<Reference> {
    return block(tx, userId);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => UserReference, { description: "Lifts a block. It does not bring follows back." })
  unblockUser(@Ctx() tx: Transaction, @Id("The user's id.", "userId") userId: string): Promise<Reference> {
    return unblock(tx, userId);
  }
}
