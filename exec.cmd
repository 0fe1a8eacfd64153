@rem The start script in package.json uses the exec of a POSIX shell. This stands in for it on Windows.
@%*
