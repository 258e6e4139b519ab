"""The compiled inner loops. They allocate nothing, and draw no random numbers of their own.

A `table` is (n, 5): three coordinates, the weight, and the cap, which is the most that a point pays.
Sites are (P, 3). Unused coordinates are zero, and positions on the globe are unit vectors.
"""
