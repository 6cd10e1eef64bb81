import { Args, Ctx, Field, FieldResolver, ID, Int, Mutation, Resolver, Root, Subscription } from "type-graphql";
import type { Context, Page, Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  connectionOf,
  DateTimeScalar,
  Id,
  NumberedPageArgs,
  PageArgs,
  type Reference,
  Value,
  Write,
} from "#kernel/graphql";
import { CommentLikes } from "../likes/like.entity";
import { listLikers } from "../likes/likes";
import { loadPost, type Post } from "../posts/post.entity";
import { PostType } from "../posts/post-type";
import { watchComments } from "../posts/watch-activity";
import { readCommunity, writeCommunity } from "../shared/participants";
import { type ListedUser, UserConnection, UserReference } from "../shared/users";
import { writing } from "../shared/writing";
import { type Comment, loadComment } from "./comment.entity";
import { createComment, deleteComment, likeComment, listComments, updateComment } from "./manage-comments";

@Value("PostComment", "A reply to a post.")
class CommentType {
  @Field(() => ID, { description: "The comment's id." })
  id!: string;

  @Computed(
    () => PostType,
    { nullable: true, description: "Its post, if the caller can still see that." },
    ({ postId }: Comment, ctx) => loadPost(ctx, postId),
  )
  post!: PostType | null;

  @Computed(
    () => UserReference,
    { description: "Who wrote it." },
    ({ authorId }: Comment) => ({ id: authorId }),
  )
  author!: Reference;

  @Field(() => String, { description: "Its text." })
  content!: string;

  @Field(() => Int, { description: "How many like it." })
  likeCount!: number;

  @Field(() => Boolean, { description: "Whether the caller likes it." })
  likedByViewer!: boolean;

  @Field(() => DateTimeScalar, { description: "When it was written." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was last edited." })
  editedAt!: Date | null;
}

const CommentConnection = connectionOf("PostComment", CommentType);
const text = writing.describe("Its text, up to 500 characters.");

@Resolver(() => PostType)
export class PostCommentsResolver {
  @FieldResolver(() => CommentConnection, { description: "Its comments, oldest first." })
  comments(
    @Root() post: Post,
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
  ): Promise<Page<Comment>> {
    return listComments(ctx, post.id, page);
  }
}

@Resolver(() => CommentType)
export class CommentsResolver {
  @FieldResolver(() => UserConnection, { description: "Who likes it, latest first." })
  likedBy(
    @Root() comment: Comment,
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<ListedUser>> {
    return listLikers(ctx, CommentLikes, comment.id, page);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => CommentType, { description: "Comments on a post." })
  createComment(
    @Ctx() tx: Transaction,
    @Id("The post's id.", "postId") postId: string,
    @Argument("content", text) content: string,
  ): Promise<Comment> {
    return createComment(tx, postId, content);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => CommentType, { description: "Edits the caller's own comment." })
  updateComment(
    @Ctx() tx: Transaction,
    @Id("The comment's id.") id: string,
    @Argument("content", text) content: string,
  ): Promise<Comment> {
    return updateComment(tx, id, content);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => ID, {
    description: "Deletes a comment, and returns its id. For its author, the post's author and platform admins.",
  })
  deleteComment(@Ctx() tx: Transaction, @Id("The comment's id.") id: string): Promise<string> {
    return deleteComment(tx, id);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => CommentType, { description: "Likes a comment. Safe to repeat." })
  likeComment(@Ctx() tx: Transaction, @Id("The comment's id.") id: string): Promise<Comment> {
    return likeComment(tx, id, true);
  }

  @Access(writeCommunity)
  @Write()
  @Mutation(() => CommentType, { description: "Takes a like back. Safe to repeat." })
  unlikeComment(@Ctx() tx: Transaction, @Id("The comment's id.") id: string): Promise<Comment> {
    return likeComment(tx, id, false);
  }

  @Access(readCommunity)
  @Subscription(() => CommentType, {
    nullable: true,
    description: "Each new comment on a post. Null if it was deleted before it could be sent.",
    subscribe: ({ context, args }) => watchComments(context, args.postId),
  })
  commentAdded(
    @Root() comment: Reference,
    @Ctx() ctx: Context,
    @Id("The post's id.", "postId") _postId: string,
  ): Promise<Comment | null> {
    return loadComment(ctx, comment.id);
  }
}
