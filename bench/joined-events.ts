import { type Exchange, graphqlPost, textAt } from "./load";

const PAGES = 100;

export const JOINED_EVENTS = `query Events($after: String) {
  events(first: 20, after: $after) {
    nodes { id name slug timezone createdAt organizer { id name slug } }
    pageInfo { endCursor }
  }
}`;

/** Pages of 20 events, each with its organiser from another subgraph. Every server must give the same bytes. */
export async function joinExchanges(handwrittenUrl: string): Promise<Record<"graphql" | "plain", Exchange[]>> {
  const [graphql, plain]: [Exchange[], Exchange[]] = [[], []];
  for (let after = ""; plain.length < PAGES; ) {
    const path = `/joined-events?after=${after}`;
    const expected = await textAt(handwrittenUrl + path);
    const post = graphqlPost({ query: JOINED_EVENTS, variables: { after } }, expected);
    graphql.push(post);
    plain.push({ method: "GET", path, isRight: post.isRight });
    after = JSON.parse(expected).data.events.pageInfo.endCursor;
  }
  return { graphql, plain };
}
