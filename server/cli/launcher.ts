// npm and npx run a command through a shell. They pass on only some signals, and dash passes on none.
import { readFileSync } from 'node:fs';

const POLL_MS = 200;

let hasEnded = false;

export const hasLauncherEnded = (): boolean => hasEnded;

/**
 * Whether an npm script runs telegl in the foreground. npm's variables alone do not show that, since every descendant
 * inherits them and a script may put a server in the background on purpose.
 */
function isRunByNpm(): boolean {
  const script = process.env.npm_lifecycle_script ?? '';
  const isTelegl = /(^|[\s/"'])(telegl|cli\/main\.js)["']?(\s+(serve|render)\b|$)/.test(script);
  return isTelegl && !/(?<![&>])&(?![&>])|\b(setsid|nohup)\b/.test(script);
}

/** Returns an empty text if the process is gone, or the system has no /proc. */
function procFile(pid: number, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

const parentOf = (pid: number): string | undefined => /^PPid:\s*(\d+)/m.exec(procFile(pid, 'status'))?.[1];

/** If npm or npx started this process, then its exit is treated as a SIGHUP, so that no orphan is left. */
export function followLauncher(): void {
  if (!isRunByNpm()) return;
  const { ppid } = process;
  const isShell = procFile(ppid, 'cmdline').split('\0')[1] === '-c';
  const npm = isShell ? parentOf(ppid) : undefined;
  const timer = setInterval(() => {
    // A read can fail for want of file descriptors, which says nothing about npm.
    if (process.ppid === ppid && (!npm || (parentOf(ppid) ?? npm) === npm)) return;
    clearInterval(timer);
    hasEnded = true;
    process.kill(process.pid, 'SIGHUP');
  }, POLL_MS).unref();
}
