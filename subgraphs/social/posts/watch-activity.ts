import { type Context, type EventStream, sql } from "#kernel";
import { type Activity, estranged, socialActivity } from "../follows/relations";
import { requireParticipant } from "../shared/participants";
import { postOrNotFound } from "./find-posts";

/** A subscriber's follows and blocks, kept current from the events themselves, so that choosing needs no SQL. */
class Circle {
  private constructor(
    private readonly userId: string,
    private readonly followed: Set<string>,
    private readonly hidden: Set<string>,
  ) {}

  static async of(ctx: Context): Promise<Circle> {
    const userId = requireParticipant(ctx.actor);
    const row = await ctx.row<{ followed: string[]; hidden: string[] }>(sql`
      select array(select followed_id from social.follows where follower_id = ${userId}) as followed, array${estranged(ctx)} as hidden`);
    return new Circle(userId, new Set(row?.followed), new Set(row?.hidden));
  }

  note(activity: Activity): void {
    if (activity.kind === "post" || activity.kind === "comment") return;
    const { kind, userId, otherId } = activity;
    const isOwn = userId === this.userId;
    if (!isOwn && otherId !== this.userId) return;
    const other = isOwn ? otherId : userId;
    if (kind === "follow" && isOwn) this.followed.add(other);
    if ((kind === "unfollow" && isOwn) || kind === "block") this.followed.delete(other);
    if (kind === "block") this.hidden.add(other);
    if (kind === "unblock") this.hidden.delete(other);
  }

  hears(authorId: string): boolean {
    return !this.hidden.has(authorId);
  }

  hasInFeed(authorId: string): boolean {
    return (
      this.hears(authorId) && (authorId === this.userId || this.followed.size === 0 || this.followed.has(authorId))
    );
  }
}

async function watch(
  ctx: Context,
  pick: (activity: Activity, circle: Circle) => string | false,
): Promise<EventStream<{ id: string }>> {
  const circle = await Circle.of(ctx);
  return ctx.services.feed.watch(socialActivity, (activity) => {
    circle.note(activity);
    const id = pick(activity, circle);
    return id ? [{ id }] : [];
  });
}

export function watchFeed(ctx: Context): Promise<EventStream<{ id: string }>> {
  return watch(
    ctx,
    (activity, circle) => activity.kind === "post" && circle.hasInFeed(activity.authorId) && activity.postId,
  );
}

export async function watchComments(ctx: Context, postId: string): Promise<EventStream<{ id: string }>> {
  const { id } = await postOrNotFound(ctx, postId.trim());
  return watch(
    ctx,
    (activity, circle) =>
      activity.kind === "comment" && activity.postId === id && circle.hears(activity.authorId) && activity.commentId,
  );
}
