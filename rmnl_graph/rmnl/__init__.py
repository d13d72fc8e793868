"""Robust Median Neighborhood Linkage, the paper's Algorithm 1, on explicit sparse graphs.

For n points with the noise α + ν, let e = (α + ν)n. Each point starts as a blob of its own::

    t = ⌊6e⌋ + 1
    while there is more than one blob:
        N_t(x) = the t nearest neighbors of x                                   knn.py
        F_t joins the points x and y if |N_t(x) ∩ N_t(y)| ≥ t − 2e              common_neighbors.py
        H_t joins two blobs U and V                                             blob_graph.py
            if both are single points with more than e common neighbors in F_t,
            or else if, over all x in U and y in V, the median number of their
            common neighbors in F_t that lie in U ∪ V is above (|U| + |V|) / 4
        merge each component of H_t that has at least 4e points                 step.py, forest.py
        t = t + 1                                                               exact.py

`adaptive.py` has the default schedule, in which e follows t, and `correction.py` the borders that
a first run gives to a second. Those two and what they import beyond this list are not in the paper.

M.-F. Balcan, Y. Liang and P. Gupta, "Robust Hierarchical Clustering", Journal of Machine Learning
Research 15 (2014), 4011-4051.
"""
