"""The switching of a day: each hour's pool of topologies, and the schedule that picks among them."""
