//! The method of [`Planner`] that takes a job script to resize.

use super::OldScript;
use crate::{error::Error, plan::Planner};

/// # Resizing a job script
impl Planner {
    /// Makes the [`script`](crate::Job::script) of a request's job this `script` of yours, resized. It is the
    /// text of a batch script for Slurm or PBS. Its partition and its threads are taken too, unless they are set.
    /// After [`gpu`](Self::gpu), so are its ranks on a node.
    ///
    /// ```
    /// let old = "#!/bin/bash\n#SBATCH -n 128 -A wake\nmpirun -np 128 ./solver\n";
    /// let planner = fftfit::Planner::new().real(true).arrays(20).cores(128).like(old)?;
    /// let request = planner.request(&[2048; 3], 240 << 30)?;
    /// assert!(request.job().expect("a job holds it").script().ends_with("mpirun -np 1024 ./solver\n"));
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for a script with a count that fftfit cannot be sure of. It names the line.
    pub fn like(mut self, script: &str) -> Result<Self, Error> {
        let script = script.replace("\r\n", "\n");
        let old = OldScript::read(&script)?;
        self.description.cluster_mut().partition =
            self.description.cluster().partition.clone().or(old.partition().map(String::from));
        self.description.threads = self.description.threads.or(old.threads());
        // A script for cards has a rank for each of a node's cards.
        let cards = old.ranks_per_node().filter(|_| self.description.gpu);
        self.description.cluster_mut().options.ranks_per_node =
            self.description.cluster().options.ranks_per_node.or(cards);
        self.description.cluster_mut().like = Some(script);
        Ok(self.on_a_cluster())
    }
}
