"""The console: a page that follows a box and guides its run.

The server words and converts everything, and the page only draws it. Neither holds any state of
the run, which is the box's alone.
"""
