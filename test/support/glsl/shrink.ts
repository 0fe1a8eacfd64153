// Makes a failing shader short. It edits text, and relies on `stillFails` to turn down what no longer compiles.

const indentOf = (line: string) => line.search(/\S/);

/** The texts that lack the statement at a line, or only the braces and the head of that statement. */
function withoutStatement(text: string, first: number): string[] {
  const lines = text.split('\n');
  const without = (isDropped: (i: number) => boolean) => lines.filter((_, i) => !isDropped(i)).join('\n');
  if (!lines[first].endsWith('{')) return lines[first].trim().startsWith('}') ? [] : [without((i) => i === first)];
  const last = lines.findIndex((line, i) => i > first && indentOf(line) <= indentOf(lines[first]));
  return [without((i) => i >= first && i <= last), without((i) => i === first || i === last)];
}

/** The texts in which the call or the parentheses that start at `start` give way to something simpler. */
function withSimplerExpression(text: string, start: number): string[] {
  const head = /^\w*\(/.exec(text.slice(start, start + 40))?.[0];
  if (!head || /\w/.test(text[start - 1] ?? '')) return [];
  const operands = [''];
  let end = start + head.length;
  for (let depth = 0; depth > 0 || text[end] !== ')'; end++) {
    depth += Number('(['.includes(text[end])) - Number(')]'.includes(text[end]));
    if (depth === 0 && ', '.includes(text[end])) operands.push('');
    else operands[operands.length - 1] += text[end];
  }
  const constants = ['1', '1.0', '1u', 'true', 'false', ...(head.length > 1 ? [`${head}1)`] : [])];
  return [...constants, ...operands.filter((operand) => /\w/.test(operand))]
    .map((simpler) => text.slice(0, start) + simpler + text.slice(end + 1))
    .filter((candidate) => candidate.length < text.length);
}

export async function shrink(body: string, stillFails: (body: string) => boolean | Promise<boolean>): Promise<string> {
  let text = body;
  const attempt = async (candidates: string[]) => {
    for (const candidate of candidates) {
      if (!(await stillFails(candidate))) continue;
      text = candidate;
      return true;
    }
    return false;
  };
  const dropStatements = async () => {
    for (let i = text.split('\n').length - 1; i >= 0; i--) await attempt(withoutStatement(text, i));
  };
  for (let before = ''; text !== before; ) {
    before = text;
    await dropStatements();
    if (text !== before) continue;
    for (let i = 0; i < text.length; i++) while (await attempt(withSimplerExpression(text, i)));
  }
  return text;
}
