import { type Context, column, defineTable, type Loader, loaderById, type RowOf } from "#kernel";

/** A user who has filled nothing in has no row. */
export const Profiles = defineTable("social.profiles", {
  id: column.uuid(),
  bio: column.text().nullable(),
  location: column.text().nullable(),
  phone: column.text().nullable(),
  gender: column.text().nullable(),
  dateOfBirth: column.date().nullable(),
  interests: column.json<string[]>(),
});
export type Profile = RowOf<typeof Profiles>;

const loadFilledProfile: Loader<Profile | null> = loaderById(Profiles);

export function emptyProfile(id: string): Profile {
  return { id, bio: null, location: null, phone: null, gender: null, dateOfBirth: null, interests: [] };
}

export async function loadProfile(ctx: Context, id: string): Promise<Profile> {
  return (await loadFilledProfile(ctx, id)) ?? emptyProfile(id);
}
