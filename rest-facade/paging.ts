import type { z } from "zod";
import { DEFAULT_PAGE_SIZE } from "#kernel";
import { queryInteger } from "./shapes";

// The two ways in which contracts page. Each contract's `lists.ts` spells one of them.

export const pageNumber: z.ZodOptional<z.ZodType<number>> = queryInteger(1, 1_000_000).optional();
export const pageSize: z.ZodOptional<z.ZodType<number>> = queryInteger(1, 100).optional();

export interface NumberedPage {
  readonly page?: number;
  readonly limit?: number;
}

export function withDefaults({ page = 1, limit = DEFAULT_PAGE_SIZE }: NumberedPage): Required<NumberedPage> {
  return { page, limit };
}

export function numberedPageVariables(asked: NumberedPage): { first: number; skip: number } {
  const { page, limit } = withDefaults(asked);
  return { first: limit, skip: (page - 1) * limit };
}

export interface CountedConnection<Node> {
  readonly nodes: readonly Node[];
  readonly totalCount: number;
}

export interface CursorConnection<Node> {
  readonly nodes: readonly Node[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null };
}

export function nextCursor({ pageInfo }: CursorConnection<unknown>): string | null {
  return pageInfo.hasNextPage ? pageInfo.endCursor : null;
}
