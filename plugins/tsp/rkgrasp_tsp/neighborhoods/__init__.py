"""The neighborhood `lk-eax`, and its parts, each of which builds on those listed below it.

lk_eax              shares the effort between the next two, and hands their tours back as keys
evolution, kicks    a population of tours, and chained Lin-Kernighan on one tour
sites               one city per site, where a matrix has many at each
crossover           edge assembly
descent, greedy     Lin and Kernighan's descent, and first tours
tour                a tour under reversals
graph               lengths, fixed edges and candidate edges
nearest, candidates the candidates of points, and those of a matrix
assignment          reduced costs, for an asymmetric matrix
"""
