// Constants are stored as runs, because the scripts for pages have size limits. A run's key is its first value, and its
// names take consecutive values from there. `=` joins names that have the same value, and `-` skips a value.

type Runs = Readonly<Record<string, string>>;

type Split<Text, Separator extends string, Found = never> = Text extends `${infer First}${Separator}${infer Rest}`
  ? Split<Rest, Separator, Found | First>
  : Found | Text;

export type NamesIn<Table extends Runs> = Exclude<Split<Split<Table[keyof Table], ' '>, '='>, '-'>;

export const expandRuns = (...tables: Runs[]): Readonly<Record<string, number>> =>
  Object.fromEntries(
    tables
      .flatMap(Object.entries<string>)
      .flatMap(([first, run]) =>
        run.split(' ').flatMap((names, i) => (names.match(/\w+/g) ?? []).map((name) => [name, Number(first) + i])),
      ),
  );
