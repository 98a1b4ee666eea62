"""From a map's file to each industry's share lost.

`files` reads the `maps` and the `exposure`, `owners` matches the exposure to industries, `damage` weighs the
`curves` by it, and `capital` compares the result with whole industries. `footprint` does these steps for a shock,
and `events` for each event of a study.
"""
