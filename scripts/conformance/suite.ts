// A copy of the Khronos WebGL suite, and the pages that it lists.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';

const INDEX = '00_test_list.txt';
const MAX_ARCHIVE_BYTES = 1 << 30;

/** The folder of the tests, from a checkout, from that folder itself, or from a git directory. */
export function testsIn(suite: string): string {
  const checkedOut = [join(suite, 'sdk/tests'), suite].find((folder) => existsSync(join(folder, INDEX)));
  if (checkedOut) return checkedOut;
  let archive: Buffer;
  try {
    archive = execFileSync('git', ['-C', suite, 'archive', 'HEAD:sdk/tests'], {
      maxBuffer: MAX_ARCHIVE_BYTES,
      stdio: 'pipe',
    });
  } catch (cause) {
    throw new Error(`${suite} is neither a checkout nor a git directory of KhronosGroup/WebGL`, { cause });
  }
  const folder = mkdtempSync(join(tmpdir(), 'telegl-conformance-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  execFileSync('tar', ['-x', '-C', folder], { input: archive });
  return folder;
}

/** The pages and further lists that a list names. Comments and the options beside a name are skipped. */
export const entriesOf = (text: string): string[] =>
  text
    .split('\n')
    .filter((line) => !/^\s*(#|;|\/\/)/.test(line))
    .flatMap((line) => line.split(/\s+/).filter((word) => /\.(html|txt)$/.test(word)));

export function listedPages(folder: string, list = INDEX): string[] {
  return entriesOf(readFileSync(join(folder, list), 'utf8')).flatMap((entry) => {
    const path = posix.join(posix.dirname(list), entry);
    return entry.endsWith('.txt') ? listedPages(folder, path) : path;
  });
}

/** The first version of WebGL that a page is for. */
export const versionOf = (page: string): number => (/^conformance\/|\/gles2\//.test(page) ? 1 : 2);
