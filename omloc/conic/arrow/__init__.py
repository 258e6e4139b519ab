"""A primal-dual interior-point method that follows the block-arrow shape of the Schur complement.

Each clique's own moments are eliminated, which leaves a small dense system on the shared moments and
the coupling rows. The cliques of a family have one pattern, so eight of them go through every
instruction together, as the lanes of a SIMD vector.
"""
