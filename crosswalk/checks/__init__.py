"""Records and concepts to findings. Nothing here does I/O.

The `rules` each say what is wrong, as a `Fault`. For each link, a `diagnosis` says which concept
its `witnesses` mean, and how surely. From both follows one `repair`, and `merging` leaves one
finding for each cause. `inspection`, `examination` and `conclusion` apply all that.
"""
