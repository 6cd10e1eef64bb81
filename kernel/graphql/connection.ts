import { ArgsType, Field, Int } from "type-graphql";
import { DEFAULT_PAGE_SIZE, type Page, type PageRequest } from "../context/paging/page";
import { Computed } from "./computed";
import { Value, Work } from "./decorators";

@ArgsType()
export class PageArgs implements PageRequest {
  @Field(() => Int, {
    defaultValue: DEFAULT_PAGE_SIZE,
    nullable: true,
    description: "How many to return; at most 200 unless the list says otherwise.",
  })
  first?: number | null;

  @Field(() => String, { nullable: true, description: "Start after this cursor, such as the last page's `endCursor`." })
  after?: string | null;
}

/** For lists that clients show as numbered pages. */
@ArgsType()
export class NumberedPageArgs extends PageArgs {
  @Field(() => Int, { nullable: true, description: "How many to pass over first. A cursor is faster for deep pages." })
  skip?: number | null;
}

/** Counting reads the whole list, however small its page. */
const COUNT_WORK = 50;

type AnyPage = Page<unknown>;

function cursorAt(page: AnyPage, index: number): string | null {
  return page.nodes.length > 0 ? page.cursorOf(page.nodes.at(index)) : null;
}

@Value("PageInfo", "Where a page lies in its list.", { shared: true })
class PageInfoType {
  @Field(() => Boolean, { description: "Whether more items follow this page." })
  hasNextPage!: boolean;

  @Field(() => Boolean, { description: "Whether this page was asked for after a cursor." })
  hasPreviousPage!: boolean;

  @Computed(
    () => String,
    { nullable: true, description: "The first item's cursor." },
    (page: AnyPage) => cursorAt(page, 0),
  )
  startCursor!: string | null;

  @Computed(
    () => String,
    { nullable: true, description: "The last item's cursor." },
    (page: AnyPage) => cursorAt(page, -1),
  )
  endCursor!: string | null;
}

/** The connection type of a node type. Its resolvers return a `Page`. */
export function connectionOf(name: string, node: object): object {
  @Value(`${name}Edge`, `One ${name} and its place in the list.`)
  class Edge {
    @Field(() => String, { description: "Pass as `after` to continue from here." })
    cursor!: string;

    @Field(() => node, { description: "The item." })
    node!: unknown;
  }

  @Value(`${name}Connection`, `A page of ${name} items.`)
  class Connection {
    @Field(() => [node], { description: "The items." })
    nodes!: unknown[];

    @Computed(
      () => [Edge],
      { description: "The items with their cursors." },
      (page: AnyPage) => page.nodes.map((row) => ({ node: row, cursor: page.cursorOf(row) })),
    )
    edges!: Edge[];

    @Computed(
      () => PageInfoType,
      { description: "Where this page lies." },
      (page: AnyPage) => page,
    )
    pageInfo!: PageInfoType;

    @Work(COUNT_WORK)
    @Computed(
      () => Int,
      { description: "How many items the whole list has." },
      (page: AnyPage) => page.count(),
    )
    totalCount!: number;
  }
  return Connection;
}
