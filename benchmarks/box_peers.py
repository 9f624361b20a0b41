"""CGAL's and trimesh's boxes as components, so that a study can compare them with ours."""

import numpy as np

import crossbreed as cb


def cgal_axes(points):
    from igl.copyleft.cgal import oriented_bounding_box

    return oriented_bounding_box(np.ascontiguousarray(points))


def trimesh_axes(points):
    from trimesh.bounds import oriented_bounds

    return oriented_bounds(points)[0][:3, :3]


class Peer(cb.Transform):
    def transform(self, run, population):
        problem = run.problem
        axes = self.axes(problem.cloud.points) @ problem.cloud.basis.T
        return run.assess(problem.candidates(axes[None]))


@cb.register
class CGAL(Peer):
    axes = staticmethod(cgal_axes)


@cb.register
class Trimesh(Peer):
    axes = staticmethod(trimesh_axes)
