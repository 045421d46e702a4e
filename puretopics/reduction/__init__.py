"""From the 2-snapshots to directions, each of which turns the topics into a few coins."""
