#!/usr/bin/env node
import { followLauncher } from './launcher.ts';

// The rest takes a while to load, and npm's process must be identified before it has a chance to exit.
followLauncher();
await import('./program.ts');
