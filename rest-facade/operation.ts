import { graphql } from "../schema/operation";

export { graphql, textOf } from "../schema/operation";

export const PageEnd = graphql(`fragment PageEnd on PageInfo { hasNextPage endCursor }`);
