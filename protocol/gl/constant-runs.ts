// Constants are kept as runs, because the scripts for pages have size limits. The names of a run have consecutive
// values from its key on. `=` joins names of one value, and `-` skips a value.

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
