const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** Each place where a reply is not what the release gave. A new field is no difference, but a new item of a list is. */
export function differencesBetween(was, now, path = "") {
  const within = (key) => differencesBetween(was[key], now[key], path ? `${path}.${key}` : key);
  if (isObject(was) && isObject(now)) return Object.keys(was).flatMap(within);
  if (Array.isArray(was) && Array.isArray(now) && was.length === now.length) return Object.keys(was).flatMap(within);
  return was === now ? [] : [{ path, was, now }];
}

/** Sorts differences by a list of intended ones: those that none explains, and the entries that explain none. */
export function explain(differences, intended) {
  const explains = (entry, { name, path, was, now }) =>
    entry.request.test(name) && entry.path.test(path) && (entry.check?.(was, now) ?? true);
  return {
    unexplained: differences.filter((found) => !intended.some((entry) => explains(entry, found))),
    unused: intended.filter((entry) => !differences.some((found) => explains(entry, found))).map(({ name }) => name),
  };
}
