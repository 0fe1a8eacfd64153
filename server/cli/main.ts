#!/usr/bin/env node
import { followLauncher } from './launcher.ts';

// The rest takes a while to load, and the launcher must be known before it can end.
followLauncher();
await import('./program.ts');
