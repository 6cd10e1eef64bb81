import type { ResultOf } from "gql.tada";
import { graphql } from "../api/graphql";
import { type Loadable, useLiveQuery } from "../api/use-live-query";

const Hotels = graphql(`query Hotels { hotels(first: 200) { nodes { id name today } } }`);

export type Hotel = ResultOf<typeof Hotels>["hotels"]["nodes"][number];

export function useHotels(): Loadable<ResultOf<typeof Hotels>> {
  return useLiveQuery(Hotels, {});
}
