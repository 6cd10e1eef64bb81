import type { ApolloClient } from "@apollo/client";
import type { ResultOf } from "gql.tada";
import { codeOf } from "./client";
import { graphql } from "./graphql";
import { Store } from "./store";

export const KEPT_EVENTS = 200;
const RETRY_AFTER = 5000;

const RecentActivity = graphql(
  `query RecentActivity($first: Int!) { recentActivity(first: $first) { nodes { cursor type summary occurredAt subject { type id } } } }`,
);
const FollowActivity = graphql(
  `subscription FollowActivity($after: String) { activity(after: $after) { cursor type summary occurredAt subject { type id } } }`,
);

export type ActivityEvent = ResultOf<typeof FollowActivity>["activity"];

/** The tenant's latest events, newest first, with none missed or repeated across reconnects. */
export class Feed {
  readonly state = new Store<{ readonly events?: readonly ActivityEvent[]; readonly error?: unknown }>({});
  private readonly listeners = new Set<(type: string | null) => void>();
  private cursor: string | undefined;
  private running = new AbortController();

  constructor(private readonly client: ApolloClient) {}

  /** Hears each event's type, and null when anything may have changed. Returns a function that stops it. */
  listen(listener: (type: string | null) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Called for each new socket: left to itself, graphql-ws would subscribe again with the cursor that it began with. */
  follow(): void {
    this.pause();
    this.running = new AbortController();
    const { signal } = this.running;
    this.resume(signal).catch((error) => this.fail(error, signal));
  }

  pause(): void {
    this.running.abort();
  }

  private async resume(signal: AbortSignal): Promise<void> {
    let { events } = this.state.get();
    if (!this.cursor) {
      const { data } = await this.client.query({
        query: RecentActivity,
        variables: { first: KEPT_EVENTS },
        fetchPolicy: "no-cache",
      });
      if (signal.aborted) return;
      events = data?.recentActivity.nodes ?? [];
      this.cursor = events[0]?.cursor;
    }
    this.state.set({ events });
    const subscription = this.client
      .subscribe({ query: FollowActivity, variables: { after: this.cursor }, fetchPolicy: "no-cache" })
      .subscribe(({ data, error }) => (data ? this.add(data.activity) : this.fail(error, signal)));
    signal.addEventListener("abort", () => subscription.unsubscribe());
    this.tell(null);
  }

  private add(event: ActivityEvent): void {
    // A feed that began empty had no cursor to start after, so its first event may not be the first that happened.
    if (!this.cursor) {
      this.follow();
      return;
    }
    this.cursor = event.cursor;
    this.state.set({ events: [event, ...(this.state.get().events ?? [])].slice(0, KEPT_EVENTS) });
    this.tell(event.type);
  }

  private fail(error: unknown, signal: AbortSignal): void {
    if (signal.aborted) return;
    if (codeOf(error) === "CURSOR_EXPIRED") {
      this.cursor = undefined;
      this.follow();
      return;
    }
    this.state.set({ ...this.state.get(), error });
    setTimeout(() => signal.aborted || this.follow(), RETRY_AFTER);
  }

  private tell(type: string | null): void {
    for (const listener of this.listeners) listener(type);
  }
}
