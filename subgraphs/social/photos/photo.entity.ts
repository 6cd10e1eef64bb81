import { column, defineTable, type Loader, loaderById, loaderByParent, type RowOf, sql } from "#kernel";

export const Photos = defineTable("social.photos", {
  id: column.uuid(),
  ownerId: column.uuid(),
  /** Null from its upload until a post takes it. */
  postId: column.uuid().nullable(),
  position: column.integer().nullable(),
  blobKey: column.text(),
  contentType: column.text(),
  width: column.integer(),
  height: column.integer(),
  createdAt: column.datetime(),
});
export type Photo = RowOf<typeof Photos>;

export const loadPhoto: Loader<Photo | null> = loaderById(Photos);
export const loadPhotosOfPost: Loader<readonly Photo[]> = loaderByParent(Photos, "postId", sql`position`);
